//! The models that the tests share.

use std::path::{Path, PathBuf};

use ocl_mcdc::{Error, LoadOptions, Model, Text};

pub const PEOPLE: &str = "model People
class Person
attributes
  age : Integer
  licensed : Boolean
operations
  isKnown() : Boolean
end";

pub fn testdata(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata").join(path)
}

/// A file of the test data as a string, under its bare name.
pub fn text_of(path: &str) -> Text {
    let path = testdata(path);
    Text::new(path.file_name().unwrap(), std::fs::read_to_string(&path).unwrap())
}

pub fn from_texts(texts: &[Text]) -> Result<Model, Error> {
    Model::load_texts(texts, &LoadOptions::default())
}

pub fn people_with(rules: &str) -> Model {
    from_texts(&[Text::new("people.use", PEOPLE), Text::new("rules.ocl", rules)]).unwrap()
}

pub fn aircraft() -> Model {
    Model::load(testdata("aircraft/aircraft.ecore"), &LoadOptions::default()).unwrap()
}

/// The code of the last message, which is the one that ended the run.
#[track_caller]
pub fn error_code<T: std::fmt::Debug>(result: Result<T, Error>) -> String {
    result.unwrap_err().messages.pop().unwrap().code
}
