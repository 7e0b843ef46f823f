function check(amount) {
  if (amount % 4 === 0) throw { message: "refused", code: amount % 7 };
  return amount % 100;
}

function charge(amount) {
  return check(amount) + 1;
}

let paid = 0, codes = 0;
for (let amount = 0; amount < 6_000_000; amount++) {
  try {
    paid += charge(amount);
  } catch (err) {
    codes += err.code;
  }
}
console.log(`${paid} ${codes}`);
