//! `sceneview schema`.

use serde_json::{Value, json};

use crate::harness::*;

fn types() -> Value {
    Folder::new().run("schema").exits(0).json()["types"].take()
}

#[test]
fn a_field_has_its_type_default_range_and_unit() {
    let types = types();
    let mut spread = types["Emitter"]["fields"]["spread"].clone();
    assert!(spread["doc"].take().as_str().unwrap().contains("cone"));
    let expected = json!({
        "type": "number", "default": 0, "required": false, "doc": null, "keyed": true,
        "min": 0, "max": 180, "unit": "degrees",
    });
    assert_eq!(spread, expected);

    let default = |record: &str, field: &str| types[record]["fields"][field]["default"].clone();
    assert_eq!(default("Emitter", "rate"), 100);
    assert_eq!(default("Emitter", "direction"), json!([0, 1, 0]));
    assert_eq!(default("Emitter", "stop"), Value::Null);
    assert_eq!(default("Material", "color"), "white");
    assert_eq!(default("Camera", "projection"), "Perspective()");
    assert_eq!(types["Mesh"]["fields"]["geometry"]["required"], true);
    assert_eq!(types["Group"]["fields"]["path"]["keyed"], true);
    assert_eq!(types["Group"]["fields"]["spin"]["keyed"], false);
    assert_eq!(
        types["Torus"]["positional"],
        json!(["radius", "tube", "segments"])
    );
    assert_eq!(types["SphereShape"]["tag"], "Sphere");
    assert!(types["Blend"]["choices"]["Additive"]["doc"].is_string());
}

#[test]
fn every_type_that_is_named_is_described() {
    let types = types();
    for (name, described) in types.as_object().unwrap() {
        assert!(described["doc"].is_string(), "{name}");

        let fields = described["fields"].as_object().unwrap().values();
        let kinds = described["kinds"].as_array().into_iter().flatten();
        for used in fields.map(|field| &field["type"]).chain(kinds) {
            for word in used.as_str().unwrap().split(['<', '>', '|', ' ']) {
                let is_declared = word.starts_with(char::is_uppercase);
                assert!(
                    !is_declared || types[word].is_object(),
                    "{name} uses {word}"
                );
            }
        }
    }
}
