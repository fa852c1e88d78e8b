//! How an instance file points to its model.

use std::fmt::Write;
use std::path::{Component, Path, PathBuf};

use crate::model::{ClassModel, PackageId};
use crate::source::normalize;

/// Where a package of an Ecore model is, seen from an instance in `folder`. `None` for a built-in package.
pub(crate) fn schema_location(model: &ClassModel, package: PackageId, folder: &Path) -> Option<String> {
    let declared = &model[package];
    let file = relative_uri(declared.file.as_ref()?, folder);
    Some(if declared.origin.fragment == "/" { file } else { format!("{file}#{}", declared.origin.fragment) })
}

/// The URI by which a file in `folder` reaches `file`. Neither needs to exist.
pub(crate) fn relative_uri(file: &Path, folder: &Path) -> String {
    let (file, folder) = (resolved(file), resolved(folder));
    let shared = file.components().zip(folder.components()).take_while(|(left, right)| left == right).count();
    let segment = |component: Component<'_>| percent_encode(&component.as_os_str().to_string_lossy());
    if shared == 0 {
        // Another drive, which no relative path reaches.
        let path = file.to_string_lossy().trim_start_matches(r"\\?\").replace('\\', "/");
        return format!("file:/{}", path.replace('%', "%25").replace(' ', "%20").replace('#', "%23"));
    }
    let up = folder.components().skip(shared).map(|_| "..".to_owned());
    up.chain(file.components().skip(shared).map(segment)).collect::<Vec<_>>().join("/")
}

/// Eclipse resolves `..` in the text of a URI, without following links, and so does this.
fn resolved(path: &Path) -> PathBuf {
    let path = Path::new(".").join(path);
    normalize(&std::path::absolute(&path).unwrap_or(path))
}

fn percent_encode(segment: &str) -> String {
    segment.bytes().fold(String::new(), |mut encoded, byte| {
        if byte.is_ascii_alphanumeric() || b"-._~".contains(&byte) {
            encoded.push(byte.into());
        } else {
            _ = write!(encoded, "%{byte:02X}");
        }
        encoded
    })
}
