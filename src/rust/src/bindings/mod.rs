//! The only module that knows R.
//!
//! Nothing here raises an R error, which would jump over Rust's frames. A failure is returned as a
//! list with an element `failure`, and R raises it.

mod averages;
mod borrowed;
mod claims;
mod columns;
mod convert;
mod distributions;
mod fits;
mod host;
mod models;

use extendr_api::prelude::*;

extendr_module! {
    mod complnorm;
    use averages;
    use claims;
    use distributions;
    use fits;
    use host;
    use models;
}
