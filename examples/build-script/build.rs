fn main() {
    axol_gen::build("src/app.axol");
}
