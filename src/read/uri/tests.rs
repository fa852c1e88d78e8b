use super::*;

const FILES: [(&str, &str); 9] = [
    ("app/.project", "<projectDescription><name>org.app</name></projectDescription>"),
    ("app/model/main.ecore", "<p/>"),
    ("app/model/my types.ecore", "<p nsURI='urn:outer'><q nsURI='urn:types'/></p>"),
    ("app/model/base.ecore", "<p/>"),
    ("app/sub/é.ecore", "<p/>"),
    ("lib/.project", "<projectDescription><name>org.lib</name></projectDescription>"),
    ("lib/model/base.ecore", "<p/>"),
    ("plain/x.ecore", "<p/>"),
    ("vendor/v1/y.ecore", "<p/>"),
];

#[test]
fn every_kind_of_uri_finds_its_file() {
    let folder = crate::testing::folder(&FILES);
    let at = |name: &str| folder.path().join(name);
    let mappings = [
        ("http://v/".into(), at("plain")),
        ("http://v/1/".into(), at("vendor/v1")),
        ("urn:x".into(), at("plain/x.ecore")),
    ];
    let resolver = Resolver::new(&mappings, &[]);
    let absolute = format!("file:{}", at("plain/x.ecore").display());
    let cases = [
        ("my%20types.ecore#//T", Some("app/model/my types.ecore")),
        (r"..\sub\%C3%A9.ecore", Some("app/sub/é.ecore")),
        ("BASE.Ecore", Some("app/model/base.ecore")),
        ("platform:/resource/org.lib/model/base.ecore", Some("lib/model/base.ecore")),
        ("platform:/plugin/org.app/model/base.ecore", Some("app/model/base.ecore")),
        ("../../org.lib/model/base.ecore", Some("lib/model/base.ecore")),
        ("/plain/x.ecore", Some("plain/x.ecore")),
        (r"C:\Users\me\workspace\plain\x.ecore", Some("plain/x.ecore")),
        ("pathmap://LIB/base.ecore", Some("app/model/base.ecore")),
        (&absolute, Some("plain/x.ecore")),
        ("urn:types", Some("app/model/my types.ecore")),
        ("http://v/1/y.ecore", Some("vendor/v1/y.ecore")),
        ("urn:x", Some("plain/x.ecore")),
        ("http://example.org/base.ecore", None),
        ("gone.ecore", None),
        ("", None),
    ];
    for (uri, expected) in cases {
        assert_eq!(resolver.locate(uri, &at("app/model/main.ecore")), expected.map(at), "{uri}");
    }
}

#[test]
fn a_stray_percent_sign_stays() {
    assert_eq!(["a%20b", "100%", "%zz%41", "%FF", "%é"].map(percent_decode), ["a b", "100%", "%zzA", "%FF", "%é"]);
}
