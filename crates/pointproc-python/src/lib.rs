//! The private, compiled module under the Python package. It translates, and decides nothing.
#![cfg(feature = "python")]

mod arrays;
mod commands;
mod errors;
mod laws;
mod worker;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::commands::{Report, catalogue, intensities, main, open_model, run};
    #[pymodule_export]
    use crate::laws::{gamma_star, law, mino_mgf};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
