//! Classes of one name in different packages.

use crate::aircraft::{column, statuses};
use crate::sandbox::Sandbox;

fn shop() -> Sandbox {
    let package = |name: &str| {
        format!(
            r#"<eSubpackages name="{name}" nsURI="urn:{name}" nsPrefix="{name}">
            <eClassifiers xsi:type="ecore:EClass" name="Item">
            <eStructuralFeatures xsi:type="ecore:EAttribute" name="count"
              eType="ecore:EDataType http://www.eclipse.org/emf/2002/Ecore#//EInt"/></eClassifiers></eSubpackages>"#
        )
    };
    let model = format!(
        r#"<ecore:EPackage xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" name="shop" nsURI="urn:shop"
          nsPrefix="shop" xmlns:ecore="http://www.eclipse.org/emf/2002/Ecore">{}{}</ecore:EPackage>"#,
        package("sales"),
        package("stock")
    );
    let rules = "import 'shop.ecore'
        context shop::sales::Item inv valid: count <> 1 inv ordered: count >= 0
        context shop::stock::Item inv valid: count <> 2";
    let sandbox = Sandbox::new();
    sandbox.write("shop.ecore", model).write("shop.ocl", rules);
    sandbox
}

fn contexts(sandbox: &Sandbox, flags: &str) -> Vec<String> {
    sandbox.cli(&format!("generate shop.ocl -o out {flags}")).exits(0);
    column(&sandbox.json("out/report.json")["constraints"], "context").into_iter().map(String::from).collect()
}

#[test]
fn only_constraints_that_would_share_a_title_get_a_package() {
    let sandbox = shop();
    assert_eq!(contexts(&sandbox, "--deny warnings"), ["sales::Item", "Item", "stock::Item"]);
    assert!(sandbox.read("out/stock__Item/valid/F.xmi").contains("count=\"2\""));
}

#[test]
fn a_pattern_may_name_the_package() {
    let sandbox = shop();
    assert_eq!(contexts(&sandbox, "--only Item::valid"), ["sales::Item", "stock::Item"]);
    assert_eq!(contexts(&sandbox, "--only shop::sales::*"), ["sales::Item", "Item"]);
    sandbox.cli("generate shop.ocl -o out --only s*").exits(2).says("no constraint matches");
}

#[test]
fn settings_may_name_the_package() {
    let sandbox = shop();
    let settings = "model = 'shop.ocl'
        prefer = { 'Item::count' = [70], 'sales::Item::count' = [80] }
        justification = [{ constraint = 'shop::stock::Item::valid', condition = 'count <> 2', reason = 'Seen.' }]";
    sandbox.write("ocl-mcdc.toml", settings).cli("generate -o out").exits(0);
    assert!(sandbox.read("out/sales__Item/valid/T.xmi").contains("80"));
    assert!(sandbox.read("out/stock__Item/valid/T.xmi").contains("70"));
    sandbox.cli("coverage --instance out/sales__Item -o measured").exits(0);
    assert_eq!(statuses(&sandbox.json("measured/report.json"))[2], "justified");
}
