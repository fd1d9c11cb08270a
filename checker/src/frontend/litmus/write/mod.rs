mod condition;
pub use condition::Spelling;
