//! Prints the library's trace on standard error.

use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::layer::SubscriberExt;
use tracing_subscriber::util::SubscriberInitExt;

use crate::source::Diagnostic;

/// Holds a filter such as `debug` or `info,ocl_mcdc::prove=trace`. `-v` wins over it.
const VARIABLE: &str = "OCL_MCDC_LOG";

/// `verbosity` is the number of `-v`s. Says whether anything is traced.
pub(super) fn start(verbosity: u8) -> Result<bool, Diagnostic> {
    let filter = match (verbosity, std::env::var(VARIABLE).unwrap_or_default().as_str()) {
        (0, "") => return Ok(false),
        (0, text) => text.parse().map_err(|error| {
            Diagnostic::error("cli::bad_filter", format!("`{VARIABLE}` holds no filter: {error}"))
                .help("set it to `debug`, or to something like `info,ocl_mcdc::prove=trace`")
        })?,
        (1, _) => Targets::new().with_default(LevelFilter::DEBUG),
        _ => Targets::new().with_default(LevelFilter::TRACE),
    };
    let lines = tracing_subscriber::fmt::layer().with_writer(std::io::stderr).without_time().with_target(false);
    // A program that embeds the command may have set a subscriber of its own, which then gets the trace.
    Ok(tracing_subscriber::registry().with(filter).with(lines).try_init().is_ok())
}
