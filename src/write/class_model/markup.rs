//! Builds xmltree elements in one expression.

use xmltree::{Element, XMLNode};

pub(super) fn element(name: &str) -> Element {
    Element::new(name)
}

pub(super) trait Build: Sized {
    fn with_some(self, name: &str, value: Option<impl Into<String>>) -> Self;
    fn with_text(self, text: &str) -> Self;
    fn holding(self, children: impl IntoIterator<Item = Element>) -> Self;

    fn with(self, name: &str, value: impl Into<String>) -> Self {
        self.with_some(name, Some(value))
    }

    fn with_if(self, condition: bool, name: &str, value: impl Into<String>) -> Self {
        self.with_some(name, condition.then_some(value))
    }
}

impl Build for Element {
    fn with_some(mut self, name: &str, value: Option<impl Into<String>>) -> Self {
        self.attributes.extend(value.map(|value| (name.to_owned(), value.into())));
        self
    }

    fn with_text(mut self, text: &str) -> Self {
        self.children.push(XMLNode::Text(text.to_owned()));
        self
    }

    fn holding(mut self, children: impl IntoIterator<Item = Element>) -> Self {
        self.children.extend(children.into_iter().map(XMLNode::Element));
        self
    }
}
