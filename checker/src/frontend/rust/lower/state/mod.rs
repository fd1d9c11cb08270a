//! The data of a pass, in parts that know nothing of the walk over the syntax.
//!
//! | Part | Holds | Knows |
//! |---|---|---|
//! | [`Facts`](facts::Facts) | Types, and all else that one pass finds out for the next | Neither other part |
//! | [`Emitter`](emitter::Emitter) | The statements of each thread so far, and their names | Neither other part |
//! | [`Variables`](variables::Variables) | The value of each variable and temporary, and which are in scope | The emitter's names and threads, where a call passes them |

pub mod accesses;
pub mod emitter;
pub mod environment;
pub mod errors;
pub mod facts;
pub mod finish;
pub mod fuel;
pub mod inference;
pub mod loans;
pub mod names;
pub mod registers;
pub mod shapes;
pub mod spawns;
pub mod threads;
pub mod value;
pub mod variables;
