//! For tests: FBX files, written as text and turned into binary.

/// A square of 2 m in centimetres with +Z up, which stands in the XZ plane.
///
/// Its top edge hangs on the bone `Tip`, 1 m up. In the clip, which runs from second 1 to 3, `Tip`
/// turns a quarter about Y, and a blend shape moves the bottom left corner 1 m towards -Y.
const SAMPLE: &str = r#"; FBX 7.4.0 project file
FBXHeaderExtension: {
    FBXVersion: 7400
    Creator: "by a test"
}
GlobalSettings: {
    Properties70: {
        P: "UpAxis", "int", "Integer", "", 2
        P: "UpAxisSign", "int", "Integer", "", 1
        P: "FrontAxis", "int", "Integer", "", 1
        P: "FrontAxisSign", "int", "Integer", "", -1
        P: "CoordAxis", "int", "Integer", "", 0
        P: "CoordAxisSign", "int", "Integer", "", 1
        P: "UnitScaleFactor", "double", "Number", "", 1.0
    }
}
Objects: {
    Geometry: 10, "Geometry::Square", "Mesh" {
        Vertices: *12 {
            a: 0.0, 0.0, 0.0, 200.0, 0.0, 0.0, 200.0, 0.0, 200.0, 0.0, 0.0, 200.0
        }
        PolygonVertexIndex: *4 {
            a: 0, 1, 2, -4
        }
        LayerElementUV: 0 {
            Name: "first"
            MappingInformationType: "ByPolygonVertex"
            ReferenceInformationType: "Direct"
            UV: *8 {
                a: 0.0, 0.25, 1.0, 0.25, 1.0, 1.0, 0.0, 1.0
            }
        }
        ; layers
    }
    Model: 11, "Model::Body", "Mesh" {
        Properties70: {
            ; body
        }
    }
    Model: 12, "Model::Armature", "Null" {
        Properties70: {
            ; armature
        }
    }
    Model: 13, "Model::Tip", "LimbNode" {
        Properties70: {
            P: "Lcl Translation", "Lcl Translation", "", "A", 0.0, 0.0, 100.0
        }
    }
    Material: 20, "Material::Paint", "" {
        ShadingModel: "phong"
        Properties70: {
            P: "DiffuseColor", "Color", "", "A", 1.0, 0.5, 0.0
            ; paint
        }
    }
    Deformer: 30, "Deformer::Skin", "Skin" {
        Version: 101
    }
    Deformer: 31, "SubDeformer::Tip", "Cluster" {
        Indexes: *2 {
            a: 2, 3
        }
        Weights: *2 {
            a: 1.0, 1.0
        }
        Transform: *16 {
            a: 1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, -100.0, 1.0
        }
        TransformLink: *16 {
            a: 1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 100.0, 1.0
        }
    }
    Deformer: 40, "Deformer::Shapes", "BlendShape" {
        Version: 100
    }
    Deformer: 41, "SubDeformer::Pull", "BlendShapeChannel" {
        DeformPercent: 0.0
        FullWeights: *1 {
            a: 100.0
        }
    }
    Geometry: 42, "Geometry::Pull", "Shape" {
        Indexes: *1 {
            a: 0
        }
        Vertices: *3 {
            a: 0.0, -100.0, 0.0
        }
    }
    AnimationStack: 50, "AnimStack::Armature|Bend", "" {
        Properties70: {
            P: "LocalStart", "KTime", "Time", "", 46186158000
            P: "LocalStop", "KTime", "Time", "", 138558474000
        }
    }
    AnimationLayer: 51, "AnimLayer::Base", "" {
        Version: 100
    }
    AnimationCurveNode: 52, "AnimCurveNode::R", "" {
        Version: 100
    }
    AnimationCurveNode: 53, "AnimCurveNode::DeformPercent", "" {
        Version: 100
    }
    AnimationCurve: 54, "AnimCurve::", "" {
        KeyValueFloat: *2 {
            a: 0.0, 90.0
        }
        ; two linear keys
    }
    AnimationCurve: 55, "AnimCurve::", "" {
        KeyValueFloat: *2 {
            a: 0.0, 100.0
        }
        ; two linear keys
    }
    ; objects
}
Connections: {
    C: "OO", 11, 0
    C: "OO", 12, 0
    C: "OO", 13, 12
    C: "OO", 10, 11
    C: "OO", 20, 11
    C: "OO", 30, 10
    C: "OO", 31, 30
    C: "OO", 13, 31
    C: "OO", 40, 10
    C: "OO", 41, 40
    C: "OO", 42, 41
    C: "OO", 51, 50
    C: "OO", 52, 51
    C: "OO", 53, 51
    C: "OP", 52, 13, "Lcl Rotation"
    C: "OP", 53, 41, "DeformPercent"
    C: "OP", 54, 52, "d|Y"
    C: "OP", 55, 53, "d|DeformPercent"
    ; connections
}
"#;

/// At seconds 1 and 3, of 46,186,158,000 ticks each.
const TWO_LINEAR_KEYS: &str = "KeyTime: *2 {
            a: 46186158000, 138558474000
        }
        KeyAttrFlags: *1 {
            a: 4
        }
        KeyAttrDataFloat: *4 {
            a: 0, 0, 0, 0
        }
        KeyAttrRefCount: *1 {
            a: 2
        }";

/// Its comments mark the places where a test may add to it.
pub(in crate::asset::model) fn text_sample() -> String {
    SAMPLE.replace("; two linear keys", TWO_LINEAR_KEYS)
}

pub(in crate::asset::model) fn binary_sample() -> Vec<u8> {
    let version = 7400_u32.to_le_bytes();
    let mut bytes = [&b"Kaydara FBX Binary  \0\x1a\0"[..], &version].concat();
    let text = text_sample();
    let mut lines = text
        .lines()
        .map(str::trim)
        .filter(|it| !it.starts_with(';'));
    write_records(&mut lines, &mut bytes);
    bytes
}

/// Up to the brace that closes their list.
fn write_records<'a>(lines: &mut impl Iterator<Item = &'a str>, bytes: &mut Vec<u8>) {
    const EMPTY_RECORD: [u8; 13] = [0; 13];

    while let Some((name, rest)) = lines.next().and_then(|line| line.split_once(':')) {
        let is_array = rest.starts_with(" *");
        let values = if is_array {
            let numbers = &lines.next().unwrap()["a: ".len()..];
            lines.next();
            vec![array(numbers)]
        } else {
            let words = rest.trim_end_matches('{').split(',').map(str::trim);
            words.filter(|word| !word.is_empty()).map(value).collect()
        };

        let start = bytes.len();
        for word in [0, values.len(), values.concat().len()] {
            bytes.extend((word as u32).to_le_bytes());
        }
        bytes.push(name.len() as u8);
        bytes.extend(name.bytes().chain(values.concat()));
        if rest.ends_with('{') && !is_array {
            write_records(lines, bytes);
        }
        let end = bytes.len() as u32;
        bytes[start..start + 4].copy_from_slice(&end.to_le_bytes());
    }
    bytes.extend(EMPTY_RECORD);
}

fn value(word: &str) -> Vec<u8> {
    if !word.starts_with('"') {
        let kind = if word.contains('.') { b"D" } else { b"L" };
        return [&kind[..], &number(word)].concat();
    }
    let text = word.trim_matches('"');
    let text = match text.split_once("::") {
        Some((class, name)) => format!("{name}\0\x01{class}"),
        None => text.to_owned(),
    };
    let length = (text.len() as u32).to_le_bytes();
    [b"S", &length[..], text.as_bytes()].concat()
}

fn array(list: &str) -> Vec<u8> {
    const NOT_DEFLATED: usize = 0;

    let numbers = Vec::from_iter(list.split(", ").map(number));
    let mut bytes = vec![if list.contains('.') { b'd' } else { b'l' }];
    for word in [numbers.len(), NOT_DEFLATED, 8 * numbers.len()] {
        bytes.extend((word as u32).to_le_bytes());
    }
    bytes.extend(numbers.as_flattened());
    bytes
}

fn number(word: &str) -> [u8; 8] {
    match word.parse::<i64>() {
        Ok(whole) => whole.to_le_bytes(),
        Err(_) => word.parse::<f64>().unwrap().to_le_bytes(),
    }
}
