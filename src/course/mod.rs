//! A course's files: its cases, and what is kept of marking them. `grade` judges one program at a
//! time and knows nothing of folders. This takes a compiler through all that are on disk.

pub mod bless;
pub mod cases;
pub mod evidence;
pub mod marking;
pub mod progress;
pub mod signals;
