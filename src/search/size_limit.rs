//! How large a generated test may be.

/// A test with more objects than this would be of no use to a person.
pub(super) const MAX_OBJECTS: usize = 5000;
/// The longest string that is made up.
pub(super) const MAX_STRING_LENGTH: usize = 100_000;

/// The limit at which the search refused to make a test larger.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum SizeLimit {
    #[error(
        "the multiplicities of its context demand more than the {MAX_OBJECTS} objects, or values of one attribute, that a \
         test can have"
    )]
    Context,
    #[error("it asks for a size past the limit of {MAX_OBJECTS} objects or values in a generated test")]
    Items,
    #[error("it asks for a size past the limit of {MAX_STRING_LENGTH} characters in a generated test")]
    Characters,
}
