//! Checking a model, and validating its instances.

use super::{Error, Instance, Model, messages, on_one_thread, on_threads};
use crate::check::{Validity, check_instance, check_model};
use crate::mcdc::Rules;
use crate::report::Message;

/// The result of [`Model::check`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ModelCheck {
    /// How many classes the model has.
    pub classes: usize,
    /// How many constraints are selected.
    pub constraints: usize,
    /// How many of those have an error.
    pub errors: usize,
    /// [`Model::messages`], followed by the prover's warnings.
    pub messages: Vec<Message>,
}

/// What [`Instance::validate`] found in one object model.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Validation {
    /// The name of the object model, if its file holds several.
    pub name: Option<String>,
    /// How many objects it has.
    pub objects: usize,
    /// Whether it keeps the rules.
    pub validity: Validity,
    /// An error for each rule that it breaks, and a warning for each that could not be evaluated.
    pub messages: Vec<Message>,
}

impl Model {
    /// Looks for mistakes in the model and its OCL, as the command `check` does.
    ///
    /// ```
    /// use ocl_mcdc::{LoadOptions, Model};
    ///
    /// let model = Model::load("testdata/aircraft/aircraft.ecore", &LoadOptions::default())?;
    /// let check = model.check()?;
    /// assert_eq!((check.classes, check.constraints, check.errors), (4, 5, 0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn check(&self) -> Result<ModelCheck, Error> {
        on_threads(None, || {
            let check = check_model(&self.input, &Rules::new(self.input.spec()));
            let mut all = self.messages().to_vec();
            all.extend(messages(&check.warnings, &self.input.sources));
            Ok(ModelCheck {
                classes: check.classes,
                constraints: check.constraints,
                errors: check.errors,
                messages: all,
            })
        })
    }
}

impl Instance<'_> {
    /// Checks the multiplicities and the selected invariants, in each object model of the file.
    ///
    /// ```
    /// use ocl_mcdc::{LoadOptions, Model, Validity};
    ///
    /// let model = Model::load("testdata/aircraft/aircraft.ecore", &LoadOptions::default())?;
    /// let validations = model.load_instance("testdata/aircraft/examples/gear-forgotten.xmi")?.validate()?;
    /// assert_eq!(validations[0].validity, Validity::Invalid);
    /// assert!(validations[0].messages[0].message.contains("`Aircraft::gearDownToLand`"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn validate(&self) -> Result<Vec<Validation>, Error> {
        on_one_thread(|| {
            let input = &self.model.input;
            let rules = Rules::new(input.spec());
            let mut validations = Vec::new();
            for object_model in &self.object_models {
                let check = check_instance(input, &rules, object_model);
                validations.push(Validation {
                    name: Some(object_model.name.clone()).filter(|name| !name.is_empty()),
                    objects: check.objects,
                    validity: check.validity,
                    messages: messages(&check.findings, &self.sources),
                });
            }
            Ok(validations)
        })
    }
}
