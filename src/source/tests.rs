use super::*;

fn text_of(bytes: &[u8]) -> (String, &'static str, bool) {
    let mut sources = Sources::default();
    let file = sources.add_bytes("f", bytes).unwrap();
    let file = sources.file(file);
    assert_eq!(&*file.bytes, bytes);
    (file.text.to_string(), file.encoding.name(), file.encoding_is_guess)
}

fn refusal(bytes: &[u8]) -> Diagnostic {
    Sources::default().add_bytes("f", bytes).unwrap_err()
}

#[test]
fn marks_and_zero_bytes_show_the_encoding() {
    let text = "<a n='é€'/>";
    let wide = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    for mark in ["", "\u{FEFF}"] {
        let marked = format!("{mark}{text}");
        assert_eq!(text_of(marked.as_bytes()), (text.into(), "UTF-8", false));
        assert_eq!(text_of(&wide(&marked, u16::to_le_bytes)), (text.into(), "UTF-16LE", false));
        assert_eq!(text_of(&wide(&marked, u16::to_be_bytes)), (text.into(), "UTF-16BE", false));
    }
}

#[test]
fn a_declared_code_page_is_followed_and_a_missing_one_guessed() {
    let last = |label: &str, byte: &[u8]| {
        let (text, _, is_guess) =
            text_of(&[format!("<?xml version='1.0' encoding='{label}'?>").as_bytes(), byte].concat());
        (text.chars().last().unwrap(), is_guess)
    };
    assert_eq!(last("ISO-8859-1", b"\xE9"), ('é', false));
    assert_eq!(last("ISO-8859-15", b"\xA4"), ('€', false));
    assert_eq!(last("ISO8859_2", b"\xE8"), ('č', false));
    assert_eq!(last("MacRoman", b"\x8E"), ('é', false));
    assert_eq!(
        refusal(b"<?xml version='1.0' encoding='Cp850'?>\x82").message,
        "`f` is in Cp850, which is not supported"
    );
    assert_eq!(last("UTF-8", b"\x92"), ('’', true));
    assert_eq!(last("ASCII", "é".as_bytes()), ('é', false));
    assert_eq!(last("UTF-16", "é".as_bytes()), ('é', false));
    assert_eq!(text_of(b"-- caf\xE9"), ("-- café".into(), "windows-1252", true));
}

#[test]
fn what_is_no_input_is_named() {
    let cases: [(&[u8], &str); 9] = [
        (b"", "source::empty"),
        (b"\xEF\xBB\xBF \r\n", "source::empty"),
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:00\n", "source::lfs_pointer"),
        (b"\n<!-- saved -->\n<!DOCTYPE HTML><html>", "source::web_page"),
        (b"<a>\r\n<<<<<<< HEAD\r\n=======\r\n>>>>>>> theirs\r\n</a>", "source::merge_conflict"),
        (b"PK\x03\x04", "source::binary"),
        (b"\x89PNG\0\0\x01", "source::binary"),
        (b"<a><b\0\0\0\0", "source::cut_short"),
        (b"\xFF\xFE<\0a", "source::cut_short"),
    ];
    for (bytes, code) in cases {
        assert_eq!(refusal(bytes).code, code, "{bytes:?}");
    }
    assert_eq!(refusal(cases[4].0).span.map(|span| (span.start, span.end)), Some((5, 12)));
    text_of(b"<html:Page/> <<<<<<< not at the start of a line\n>>>>>>>");
}

#[test]
fn a_file_is_read_once_by_any_path() {
    let folder = crate::testing::folder(&[("sub/model.ecore", "abc")]);
    let mut sources = Sources::default();
    let file = sources.read(&folder.path().join("sub/model.ecore")).unwrap();
    assert_eq!(sources.read(&folder.path().join("sub/../sub/model.ecore")), Ok(file));
    sources.add_text("expression", "1");
    assert_eq!(sources.inputs(), [file]);
    assert_eq!(sha256(&sources.file(file).bytes), "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
    let missing = sources.read(&folder.path().join("sub/modle.ecore")).unwrap_err();
    assert_eq!((missing.code, missing.help.as_deref()), ("source::not_found", Some("did you mean `model.ecore`?")));
}

#[test]
fn a_file_has_a_size_limit() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(files::MAX_FILE_SIZE + 1).unwrap();
    assert_eq!(Sources::default().read(file.path()).unwrap_err().code, "source::too_large");
}

#[test]
fn a_flood_of_one_kind_hides_no_other() {
    let mut all = vec![Diagnostic::warning("a", ""); MAX_OF_A_KIND + 5];
    all.extend([Diagnostic::error("a", ""), Diagnostic::warning("b", "")]);
    let codes: Vec<_> = without_floods(all).map(|kept| kept.code).collect();
    assert_eq!(codes[MAX_OF_A_KIND - 1..], ["a", "source::too_many_faults", "a", "b"]);
}
