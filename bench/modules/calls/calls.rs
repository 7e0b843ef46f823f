mod mixing;

fn main() {
    let mut s = 0_i64;
    for n in 0..1_000_000_000 {
        s = s.checked_add(mixing::mix(n)).unwrap();
    }
    println!("{s}");
}
