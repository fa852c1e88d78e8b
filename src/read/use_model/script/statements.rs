//! Parses SOIL, and the older commands that USE's shell still takes.

use super::super::cursor::{Cursor, MAX_NESTING, Parsed};
use super::super::syntax::Piece;
use super::super::tokens::Kind;

#[derive(Debug)]
pub(super) enum Statement<'a> {
    /// `create a, b : C`, whose names are those of the objects.
    Create {
        name: Piece<'a>,
        creation: Creation<'a>,
    },
    Assign {
        variable: Piece<'a>,
        value: Source<'a>,
    },
    Set {
        object: Piece<'a>,
        attribute: Piece<'a>,
        value: Source<'a>,
    },
    /// A creation or a call whose value is not kept.
    Run(Source<'a>),
    Destroy(Piece<'a>),
    Link {
        association: Piece<'a>,
        participants: Vec<Participant<'a>>,
        is_insertion: bool,
    },
    Enter(Call<'a>),
    Exit,
    If {
        test: Piece<'a>,
        then: Vec<Statement<'a>>,
        otherwise: Vec<Statement<'a>>,
    },
    For {
        variable: Piece<'a>,
        items: Piece<'a>,
        body: Vec<Statement<'a>>,
    },
    While {
        test: Piece<'a>,
        body: Vec<Statement<'a>>,
    },
    Declare(Piece<'a>),
}

/// What gives a value.
#[derive(Debug)]
pub(super) enum Source<'a> {
    /// With the parts of the call, if it ends in one: that may be of an imperative operation.
    Expression(Piece<'a>, Option<Call<'a>>),
    New(Creation<'a>),
}

#[derive(Debug)]
pub(super) struct Call<'a> {
    pub object: Piece<'a>,
    pub operation: Piece<'a>,
    pub arguments: Vec<Piece<'a>>,
}

#[derive(Clone, Debug)]
pub(super) struct Creation<'a> {
    pub class: Piece<'a>,
    /// An expression for the object's name.
    pub name: Option<Piece<'a>>,
    pub participants: Vec<Participant<'a>>,
}

#[derive(Clone, Debug)]
pub(super) struct Participant<'a> {
    pub object: Piece<'a>,
    pub qualifiers: Vec<Piece<'a>>,
}

pub(super) fn parse(text: Piece<'_>) -> Parsed<Vec<Statement<'_>>> {
    let mut cursor = Cursor::new(text);
    let statements = sequence(&mut cursor, 0)?;
    if cursor.at_end() { Ok(statements) } else { Err(cursor.expected("the end of the command")) }
}

fn sequence<'a>(cursor: &mut Cursor<'a>, depth: usize) -> Parsed<Vec<Statement<'a>>> {
    if depth > MAX_NESTING {
        return Err(cursor.too_deep("statements"));
    }
    let mut statements = Vec::new();
    while !(cursor.at_end() || cursor.at_any(&["end", "else"])) {
        if !cursor.eat(";") {
            statement(cursor, depth + 1, &mut statements)?;
        }
    }
    Ok(statements)
}

fn block<'a>(cursor: &mut Cursor<'a>, depth: usize) -> Parsed<Vec<Statement<'a>>> {
    let statements = sequence(cursor, depth)?;
    cursor.expect("end")?;
    Ok(statements)
}

fn statement<'a>(cursor: &mut Cursor<'a>, depth: usize, statements: &mut Vec<Statement<'a>>) -> Parsed<()> {
    let start = cursor.position;
    let is_variable = matches!(cursor.ahead(1).text, "." | ":=");
    match cursor.advance().text {
        "create" if !is_variable => {
            let names = cursor.list(|cursor| cursor.name("the name of an object"))?;
            cursor.expect(":")?;
            let creation = creation(cursor)?;
            statements.extend(names.into_iter().map(|name| Statement::Create { name, creation: creation.clone() }));
        }
        "assign" if !is_variable => {
            let variables = cursor.list(|cursor| cursor.name("a variable"))?;
            cursor.expect(":=")?;
            cursor.expect("create")?;
            let creation = creation(cursor)?;
            let assign = |variable| Statement::Assign { variable, value: Source::New(creation.clone()) };
            statements.extend(variables.into_iter().map(assign));
        }
        "declare" if !is_variable => {
            statements
                .extend(cursor.list(Cursor::declaration)?.iter().map(|variable| Statement::Declare(variable.name)));
        }
        "destroy" => statements.extend(cursor.list(Cursor::expression)?.into_iter().map(Statement::Destroy)),
        "begin" => statements.append(&mut block(cursor, depth)?),
        "set" if !is_variable => statements.push(assignment(cursor)?),
        "let" => statements.push(legacy_let(cursor)?),
        keyword @ ("insert" | "delete") => statements.push(link(cursor, keyword == "insert")?),
        "openter" => {
            let object = cursor.expression()?;
            let operation = cursor.name("the name of an operation")?;
            statements.push(Statement::Enter(Call {
                object,
                operation,
                arguments: cursor.arguments(Cursor::expression)?,
            }));
        }
        "opexit" => {
            cursor.expression_until(|_| true);
            statements.push(Statement::Exit);
        }
        keyword @ ("if" | "for" | "while") => statements.push(control(cursor, keyword, depth)?),
        _ => {
            cursor.position = start;
            statements.push(assignment(cursor)?);
        }
    }
    Ok(())
}

fn legacy_let<'a>(cursor: &mut Cursor<'a>) -> Parsed<Statement<'a>> {
    let variable = cursor.name("a variable")?;
    if cursor.eat(":") {
        cursor.type_name()?;
    }
    cursor.expect("=")?;
    Ok(Statement::Assign { variable, value: source(cursor)? })
}

fn control<'a>(cursor: &mut Cursor<'a>, keyword: &str, depth: usize) -> Parsed<Statement<'a>> {
    if keyword == "for" {
        let variable = cursor.name("a variable")?;
        cursor.expect("in")?;
        let items = cursor.expression()?;
        cursor.expect("do")?;
        return Ok(Statement::For { variable, items, body: block(cursor, depth)? });
    }
    let test = cursor.expression()?;
    if keyword == "while" {
        cursor.expect("do")?;
        return Ok(Statement::While { test, body: block(cursor, depth)? });
    }
    cursor.expect("then")?;
    let then = sequence(cursor, depth)?;
    cursor.eat("else");
    Ok(Statement::If { test, then, otherwise: block(cursor, depth)? })
}

fn assignment<'a>(cursor: &mut Cursor<'a>) -> Parsed<Statement<'a>> {
    let start = cursor.position;
    let target = source(cursor)?;
    if !cursor.at(":=") {
        return match target {
            Source::Expression(_, None) => Err(cursor.expected("`:=`")),
            effect => Ok(Statement::Run(effect)),
        };
    }
    cursor.position -= 1;
    let object = member_source(cursor, start);
    if object.is_none() && cursor.position > start {
        return Err(cursor.expected("a variable or an attribute"));
    }
    let name = cursor.name("a variable or an attribute")?;
    cursor.advance();
    let value = source(cursor)?;
    Ok(match object {
        Some(object) => Statement::Set { object, attribute: name, value },
        None => Statement::Assign { variable: name, value },
    })
}

/// The text from `start` up to the dot before the cursor, if there is such a dot.
fn member_source<'a>(cursor: &mut Cursor<'a>, start: usize) -> Option<Piece<'a>> {
    if cursor.position < start + 2 {
        return None;
    }
    cursor.position -= 1;
    let source = cursor.at(".").then(|| cursor.since(start));
    cursor.position += 1;
    source
}

fn source<'a>(cursor: &mut Cursor<'a>) -> Parsed<Source<'a>> {
    if cursor.ahead(1).kind == Kind::Word && cursor.eat("new") {
        return creation(cursor).map(Source::New);
    }
    let start = cursor.position;
    let text = cursor.expression()?;
    let end = cursor.position;
    let call = trailing_call(cursor, start);
    cursor.position = end;
    Ok(Source::Expression(text, call))
}

/// Reads `OBJECT.operation(ARGUMENTS)` backwards from its end.
fn trailing_call<'a>(cursor: &mut Cursor<'a>, start: usize) -> Option<Call<'a>> {
    let mut depth = 0;
    loop {
        cursor.position = cursor.position.checked_sub(1).filter(|&position| position > start)?;
        depth += i32::from(cursor.at(")")) - i32::from(cursor.at("("));
        if depth <= 0 {
            break;
        }
    }
    cursor.position -= 1;
    let object = member_source(cursor, start)?;
    Some(Call { object, operation: cursor.name("").ok()?, arguments: cursor.arguments(Cursor::expression).ok()? })
}

fn creation<'a>(cursor: &mut Cursor<'a>) -> Parsed<Creation<'a>> {
    let class = cursor.classifier_name("a class")?;
    let name = if cursor.at("(") { cursor.arguments(Cursor::expression)?.pop() } else { None };
    let participants = if cursor.eat("between") { participants(cursor)? } else { Vec::new() };
    Ok(Creation { class, name, participants })
}

fn link<'a>(cursor: &mut Cursor<'a>, is_insertion: bool) -> Parsed<Statement<'a>> {
    let participants = participants(cursor)?;
    cursor.expect(if is_insertion { "into" } else { "from" })?;
    Ok(Statement::Link { association: cursor.classifier_name("an association")?, participants, is_insertion })
}

fn participants<'a>(cursor: &mut Cursor<'a>) -> Parsed<Vec<Participant<'a>>> {
    cursor.arguments(|cursor| {
        let object = cursor.expression()?;
        if cursor.ahead(1).text == "{" {
            cursor.eat(",");
        }
        let mut qualifiers = Vec::new();
        if cursor.eat("{") && !cursor.eat("}") {
            qualifiers = cursor.list(Cursor::expression)?;
            cursor.expect("}")?;
        }
        Ok(Participant { object, qualifiers })
    })
}
