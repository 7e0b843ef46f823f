include!(concat!(env!("OUT_DIR"), "/app.rs"));
