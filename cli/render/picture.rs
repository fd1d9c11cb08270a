// PLACEHOLDER
use deorder_checker::{Behaviours, verdict::Evidence};
pub struct Picture;
pub fn of_run(_: &Behaviours, _: Option<&Evidence>) -> Vec<Picture> {
    vec![]
}
