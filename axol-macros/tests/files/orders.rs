use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Size {
    Small,
    ExtraLarge,
}

#[derive(Serialize, Deserialize)]
pub struct Order {
    pub order_id: u32,
    pub size: Size,
}

pub fn next(order: Order) -> Order {
    let order_id = order.order_id + 1;
    Order { order_id, ..order }
}

pub fn same(size: Size) -> Size {
    size
}
