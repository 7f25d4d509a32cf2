//! The only module that knows R.
//!
//! Nothing here raises an R error, which would jump over Rust's frames. A failure is returned as a
//! list with an element `failure`, and R raises it. A call into R that can jump goes through `guard`.

mod annual;
mod averages;
mod borrowed;
mod c_api;
mod callback;
mod claims;
mod columns;
mod comparisons;
mod convert;
mod distributions;
mod draws;
mod fits;
mod forecasts;
mod guard;
mod host;
mod losses;
mod models;
mod next_year;
mod payments;
mod posteriors;
mod programmes;
mod regressions;
mod risk;
mod scenarios;
mod user_families;

use extendr_api::prelude::*;

extendr_module! {
    mod complnorm;
    use annual;
    use averages;
    use claims;
    use comparisons;
    use distributions;
    use scenarios;
    use fits;
    use forecasts;
    use host;
    use models;
    use payments;
    use posteriors;
    use programmes;
    use regressions;
    use user_families;
    use risk;
}
