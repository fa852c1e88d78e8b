//! Evaluating an OCL expression.

use super::{Error, Instance, Model, messages, on_one_thread};
use crate::query::{self, Context};
use crate::read;
use crate::report::Message;
use crate::source::Sources;

/// The result of [`Model::evaluate`] or [`Instance::evaluate`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Evaluation {
    /// The value, encoded as in a report: `true`, `{"int": "42"}`, `null`, `"invalid"` and so on.
    pub value: serde_json::Value,
    /// Notes on what the value may rest on, such as an operation that has no body.
    pub messages: Vec<Message>,
}

impl Model {
    /// Evaluates an expression that needs no objects. It may use the model's types and enumeration literals.
    ///
    /// It fails if the expression has an error, located in the file `<expression>`, or if it runs into a limit.
    ///
    /// ```
    /// use ocl_mcdc::{LoadOptions, Model};
    ///
    /// let model = Model::load("testdata/aircraft/aircraft.ecore", &LoadOptions::default())?;
    /// assert_eq!(model.evaluate("Sequence{1..10}->sum()")?.value["int"], "55");
    /// assert_eq!(model.evaluate("Phase::cruise <> Phase::landing")?.value, true);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn evaluate(&self, ocl: &str) -> Result<Evaluation, Error> {
        self.evaluate_on(&[], None, ocl, self.input.sources.clone())
    }

    fn evaluate_on(
        &self,
        object_models: &[read::Instance],
        subject: Option<&str>,
        ocl: &str,
        mut sources: Sources,
    ) -> Result<Evaluation, Error> {
        on_one_thread(|| {
            let context = Context::at(object_models, subject).map_err(|error| self.error(error))?;
            match query::evaluate(self.input.spec(), context, ocl, &mut sources) {
                Ok(answer) => Ok(Evaluation { value: answer.value, messages: messages(&answer.caveats, &sources) }),
                Err(errors) => Err(Error::new(&errors, &sources)),
            }
        })
    }
}

impl Instance<'_> {
    /// As [`Model::evaluate`], on these objects. `self` is the one at the URI fragment `subject`, or else the first.
    ///
    /// ```
    /// use ocl_mcdc::{LoadOptions, Model};
    ///
    /// let model = Model::load("testdata/aircraft/aircraft.ecore", &LoadOptions::default())?;
    /// let instance = model.load_instance("testdata/aircraft/examples/approach.xmi")?;
    /// assert_eq!(instance.evaluate("engines->size()", None)?.value["int"], "2");
    /// assert_eq!(instance.evaluate("temperature", Some("//@engines.1"))?.value["int"], "615");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn evaluate(&self, ocl: &str, subject: Option<&str>) -> Result<Evaluation, Error> {
        self.model.evaluate_on(&self.object_models, subject, ocl, self.sources.clone())
    }
}
