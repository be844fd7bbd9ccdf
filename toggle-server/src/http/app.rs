//! What every handler has.

use std::sync::Arc;

use crate::service::Service;
use crate::signing::Key;

#[derive(Clone)]
pub struct App {
    pub service: Arc<Service>,
    pub keys: Arc<[Key]>,
}

pub type State = axum::extract::State<App>;
