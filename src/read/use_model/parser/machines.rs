//! Protocol state machines.

use super::{Parser, at_section_end};
use crate::read::use_model::cursor::{Cursor, Parsed};
use crate::read::use_model::syntax::*;

impl<'a> Parser<'a> {
    pub(super) fn machine(&mut self) -> Parsed<Machine<'a>> {
        self.cursor.expect("psm")?;
        let name = self.cursor.name("the name of the state machine")?;
        self.cursor.expect("states")?;
        let (mut states, mut transitions) = (Vec::new(), Vec::new());
        self.items(
            |cursor| cursor.at("transitions") || at_section_end(cursor),
            |cursor| cursor.next().starts_line,
            |parser| state(&mut parser.cursor).map(|state| states.push(state)),
        );
        self.cursor.expect("transitions")?;
        self.items(
            at_section_end,
            |cursor| cursor.next().starts_line && cursor.at_word_before("->"),
            |parser| transition(&mut parser.cursor).map(|transition| transitions.push(transition)),
        );
        self.cursor.expect("end")?;
        Ok(Machine { name, states, transitions })
    }
}

fn bracketed<'a>(cursor: &mut Cursor<'a>) -> Parsed<Option<Piece<'a>>> {
    if !cursor.eat("[") {
        return Ok(None);
    }
    let expression = cursor.expression_until(|cursor| cursor.at("]"));
    cursor.expect("]")?;
    Ok(Some(expression))
}

fn state<'a>(cursor: &mut Cursor<'a>) -> Parsed<State<'a>> {
    let name = cursor.name("the name of a state")?;
    let is_initial = cursor.eat(":") && cursor.name("`initial` or `final`")?.text == "initial";
    Ok(State { name, is_initial, invariant: bracketed(cursor)? })
}

fn transition<'a>(cursor: &mut Cursor<'a>) -> Parsed<Transition<'a>> {
    let source = cursor.name("the name of a state")?;
    cursor.expect("->")?;
    let target = cursor.name("the name of a state")?;
    let mut transition = Transition { source, target, guard: None, operation: None, postcondition: None };
    if cursor.eat("{") {
        transition.guard = bracketed(cursor)?;
        if cursor.at_word_before("(") {
            transition.operation = Some(cursor.advance());
            cursor.advance();
            let mut depth = 1;
            while depth > 0 && !cursor.at_end() && !cursor.at("}") {
                depth += i32::from(cursor.at("(")) - i32::from(cursor.at(")"));
                cursor.advance();
            }
        } else {
            cursor.expect("create")?;
        }
        transition.postcondition = bracketed(cursor)?;
        cursor.expect("}")?;
    }
    Ok(transition)
}
