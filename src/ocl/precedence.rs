//! The precedence of operators, on which the parser and the printer must agree.

/// How tightly an expression binds, loosest first. In USE `or` and `xor` have each other's place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Precedence {
    Let,
    Implies,
    Xor,
    Or,
    And,
    Equality,
    Relational,
    Additive,
    Multiplicative,
    Prefix,
    /// It can stand before `.` or `->`.
    Primary,
}
