use axol_rt::Value;

pub async fn spoil(record: Value) -> bool {
    record.set("count", "many").is_ok()
}
