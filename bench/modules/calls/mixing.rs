/// Keeps a few bits of a multiplicative hash, so that no compiler can sum it in closed form.
pub fn mix(n: i64) -> i64 {
    (n.wrapping_mul(0x2545_F491_4F6C_DD1D) >> 40) & 0xFF
}
