//! From a `.gltf` or `.glb` file to its JSON and its buffers.

use std::path::Path;

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use gltf::json::Root;
use percent_encoding::percent_decode_str;
use serde_json::Value;

use super::accessor::GltfFile;
use super::{extensions, meshopt};
use crate::asset::json::parse_json;
use crate::asset::model::fallback_names;
use crate::base::diagnostic::{Diagnostic, Result};
use crate::io::files::{Files, Source};

type JsonObject = serde_json::Map<String, Value>;

pub(super) fn read(files: &Files, path: &Path, bytes: Vec<u8>) -> Result<GltfFile> {
    let (json, mut binary_chunk) = if bytes.starts_with(b"glTF") {
        let glb = split_glb(&bytes)?;
        // Some exporters pad the JSON with zeros, where the specification has spaces.
        let padding = glb.json.iter().rev().take_while(|byte| **byte == 0).count();
        let json = glb.json[..glb.json.len() - padding].to_vec();
        (json, glb.bin.map(Vec::from))
    } else {
        (bytes, None)
    };
    let mut json = read_json(files, &Source::decode(path, json))?;
    let animations = take_list(&mut json, "animations");
    let cameras = take_list(&mut json, "cameras");
    let root = into_root(json)?;

    let mut buffers = Vec::new();
    for buffer in &root.buffers {
        if meshopt::is_fallback(buffer) {
            buffers.push(Vec::new());
            continue;
        }
        buffers.push(match buffer.uri.as_deref().map(Uri::parse).transpose()? {
            Some(Uri::Data(bytes)) => bytes,
            Some(Uri::File(name)) => files.bytes(&files.find_any(path, &fallback_names(&name))?)?,
            None => binary_chunk.take().unwrap_or_default(),
        });
    }
    Ok(GltfFile {
        root,
        buffers,
        animations,
        cameras,
    })
}

fn split_glb(bytes: &[u8]) -> Result<gltf::Glb<'_>> {
    /// A signature, a version and the length of the file.
    const HEADER_BYTES: usize = 12;

    let header = bytes.first_chunk::<HEADER_BYTES>();
    let declared = header.map_or(0, |&[.., a, b, c, d]| {
        u32::from_le_bytes([a, b, c, d]) as usize
    });
    if !(HEADER_BYTES..=bytes.len()).contains(&declared) {
        return Err(Diagnostic::error(
            "the file is cut off or damaged: its header declares another length",
        ));
    }

    gltf::Glb::from_slice(&bytes[..declared])
        .map_err(|error| Diagnostic::error(format!("the GLB container is damaged: {error}")))
}

fn read_json(files: &Files, source: &Source) -> Result<JsonObject> {
    let mut json: JsonObject = parse_json(source)?;
    check_version(&json)?;
    json.values_mut().for_each(drop_zero_fractions);

    let required = names(&json, "extensionsRequired");
    if let Some(message) = extensions::check(names(&json, "extensionsUsed"), required)? {
        files.warn(Diagnostic::warning(message).in_file(&source.path));
    }
    Ok(json)
}

fn take_list(json: &mut JsonObject, key: &str) -> Vec<Value> {
    match json.remove(key) {
        Some(Value::Array(items)) => items,
        _ => Vec::new(),
    }
}

fn into_root(mut json: JsonObject) -> Result<Root> {
    // The specification lets a scene leave its nodes out; the crate does not.
    if let Some(Value::Array(scenes)) = json.get_mut("scenes") {
        for scene in scenes.iter_mut().filter_map(Value::as_object_mut) {
            scene.entry("nodes").or_insert(Value::Array(Vec::new()));
        }
    }

    serde_json::from_value(json.into())
        .map_err(|error| Diagnostic::error(format!("this is not valid glTF: {error}")))
}

fn check_version(json: &JsonObject) -> Result<()> {
    // Exporters of version 1 wrote a number.
    let version = match json.get("asset").map(|asset| &asset["version"]) {
        Some(Value::String(text)) => text.clone(),
        Some(Value::Number(number)) => number.to_string(),
        _ => "unknown".to_owned(),
    };
    if !version.starts_with("2.") {
        let message = format!("this is glTF version {version}; only version 2 can be read");
        return Err(Diagnostic::error(message));
    }
    Ok(())
}

/// The specification lets a whole number be written as `3.0`. The JSON parser bounds the depth.
fn drop_zero_fractions(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(drop_zero_fractions),
        Value::Object(fields) => fields.values_mut().for_each(drop_zero_fractions),
        Value::Number(number) => {
            if let Some(real) = number.as_f64()
                && real == f64::from(real as u32)
            {
                *number = (real as u32).into();
            }
        }
        _ => {}
    }
}

/// Empty if `key` is absent or holds no list.
fn list<'a>(json: &'a JsonObject, key: &str) -> &'a [Value] {
    match json.get(key) {
        Some(Value::Array(items)) => items,
        _ => &[],
    }
}

fn names<'a>(json: &'a JsonObject, key: &str) -> impl Iterator<Item = &'a str> {
    list(json, key).iter().filter_map(Value::as_str)
}

pub(super) enum Uri {
    Data(Vec<u8>),
    File(String),
}

impl Uri {
    pub fn parse(uri: &str) -> Result<Self> {
        let data = uri
            .strip_prefix("data:")
            .and_then(|rest| rest.split_once(','));
        let Some((media_type, text)) = data else {
            let name = percent_decode_str(uri).decode_utf8_lossy();
            return Ok(Self::File(name.into_owned()));
        };
        if !media_type.ends_with(";base64") {
            return Ok(Self::Data(percent_decode_str(text).collect()));
        }

        match STANDARD_NO_PAD.decode(text.trim_end_matches('=')) {
            Ok(bytes) => Ok(Self::Data(bytes)),
            Err(error) => Err(Diagnostic::error(format!(
                "embedded data is damaged: {error}"
            ))),
        }
    }
}
