//! The starting file that `init` writes.

const SETTINGS: &str = r#"
# A key means what the flag of that name means, and the flag wins over it.
# only = ["Order::*"]
# instance = ["examples"]
# criterion = "masking"
# decisions = "all"
# invariants = "prefer"
# seed = 0
# report = ["json", "html", "junit", "csv"]
# update = true
# fail-under = 100
# deny = "warnings"

# Where to find the files that the model names by a URI.
# [uri-map]
# "platform:/plugin/org.example.base/" = "../base/"

# Realistic values, used wherever they serve.
# [prefer]
# "Person::age" = { min = 0, max = 120 }
# "Person::name" = ["Ada", "Grace"]

# A condition that needs no test, and why.
# [[justification]]
# constraint = "Order::approved"
# condition = "self.signatureIsValid()"
# reason = "Implemented in Java and tested there."
"#;

pub(crate) fn template(model: &str, documents: &[String], output: &str) -> String {
    let [model, output] = [model, output].map(toml::Value::from);
    let documents = toml::Value::from(documents.to_vec());
    format!(
        "# Settings for ocl-mcdc. Paths start at this folder.\nmodel = {model}\nocl = {documents}\noutput = {output}\n{SETTINGS}"
    )
}
