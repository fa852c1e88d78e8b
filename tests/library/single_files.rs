//! Instantiating and converting, to disk and to memory.

use std::fs;

use ocl_mcdc::{InstantiateOptions, Text, Validity};

use crate::models::{aircraft, error_code, people_with};

fn about(objects: usize) -> InstantiateOptions {
    let mut options = InstantiateOptions::default();
    options.objects = objects;
    options
}

#[test]
fn an_object_model_in_memory_is_valid_and_is_what_would_be_written() {
    let model = people_with("context Person inv adult: age >= 18");
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("crowd.xmi");
    let mut options = InstantiateOptions::default();
    options.counts.push(("Person".to_owned(), 20));

    let crowd = model.instantiate_in_memory(&file, &options).unwrap();
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
    assert_eq!(Vec::from_iter(crowd.files.iter().map(|it| &it.path)), ["crowd.xmi", "crowd.xmi.ecore"]);
    let found = model.load_instance_text(&Text::new("crowd.xmi", crowd.files[0].text())).unwrap().validate().unwrap();
    assert_eq!((found[0].validity, found[0].objects, crowd.statistics.objects), (Validity::Valid, 20, 20));

    assert_eq!(model.instantiate(&file, &options).unwrap(), crowd);
    for file in &crowd.files {
        assert_eq!(fs::read(folder.path().join(&file.path)).unwrap(), file.bytes);
    }
}

#[test]
fn what_cannot_be_instantiated_is_an_error() {
    let model = people_with("context Person inv never: false");
    let error = model.instantiate_in_memory("a.soil", &about(5)).unwrap_err();
    assert_eq!(error.messages[0].code, "instantiate::not_found");
    assert_eq!(error_code(model.instantiate_in_memory("a.soil", &about(0))), "instantiate::bad_size");
    assert_eq!(error_code(model.instantiate_in_memory("a.soil", &about(usize::MAX))), "instantiate::bad_size");
    assert_eq!(error_code(model.instantiate_in_memory("a.uml", &about(5))), "job::not_uml");

    let mut options = InstantiateOptions::default();
    options.counts = vec![("Person".to_owned(), usize::MAX), ("Persn".to_owned(), 1)];
    assert_eq!(error_code(model.instantiate_in_memory("a.soil", &options)), "instantiate::bad_size");
    options.counts.remove(0);
    assert_eq!(error_code(model.instantiate_in_memory("a.soil", &options)), "instantiate::unknown_class");
}

#[test]
fn a_conversion_in_memory_is_what_would_be_written() {
    let model = aircraft();
    for (name, files) in [("a.ecore", 1), ("a.uml", 3), ("a.use", 1)] {
        let folder = tempfile::tempdir().unwrap();
        let conversion = model.convert_in_memory(folder.path().join(name)).unwrap();
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
        assert_eq!((conversion.files[0].path.as_str(), conversion.files.len()), (name, files));

        assert_eq!(model.convert(folder.path().join(name)).unwrap(), conversion);
        for file in &conversion.files {
            assert_eq!(fs::read(folder.path().join(&file.path)).unwrap(), file.bytes);
        }
    }
    assert_eq!(error_code(model.convert_in_memory("a.txt")), "convert::unknown_format");
}
