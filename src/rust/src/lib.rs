//! The numerical core of complnorm. Each module uses only those listed before it.

pub mod runtime;

pub mod special;

pub mod formula;

pub mod family;

pub mod composite;

pub mod loss;

pub mod data;

pub mod objective;

pub mod search;

pub mod inference;

pub mod posterior;

pub mod scenarios;

pub mod average;

pub mod forecast;

pub mod regression;

pub mod annual;

pub mod programme;

#[cfg(not(test))]
mod bindings;
