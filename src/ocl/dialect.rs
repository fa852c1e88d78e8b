//! The two dialects of OCL, which differ in precedence, keywords and library.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Dialect {
    #[default]
    Eclipse,
    Use,
}
