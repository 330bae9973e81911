//! The three macros that `format/` declares its types with. Each makes a Rust type, its schema,
//! and its reader. Doc comments are for artists: they become the manual and `sceneview schema`.

/// Declares a value with named fields.
///
/// ```text
/// record! {
///     /// A ball of particles.
///     SphereShape as "Sphere" {
///         ..common: SharedFields;
///
///         /// How far it reaches.
///         radius: f64 = 0.5, range: NotNegative, unit: "units", also_called: ["extent"];
///     }
///     positional: ["radius"];
/// }
/// ```
///
/// - `as` gives the word that a scene has, where that is not the type's name.
/// - `..` takes in all the fields of another record.
/// - A default is written as in a scene. A field without one is `Option<T>` or `Required<T>`.
/// - A field of the type `Keyed<T>` takes keys and `Noise` as well as a `T`.
/// - The options of a field and of a record are methods of `FieldSchema` and `RecordSchema`.
/// - Rules between fields go in a method `check(&self, report: &Report)` beside the declaration.
///   It is called if each field is right by itself.
macro_rules! record {
    (
        $(#[doc = $doc:literal])+
        $name:ident $(as $tag:literal)? {
            $(..$group:ident: $group_type:ty;)*
            $(
                $(#[doc = $field_doc:literal])+
                $field:ident: $type:ty $(= $default:expr)? $(, $option:ident: $argument:expr)*;
            )*
        }
        $($record_option:ident: $record_argument:expr;)*
    ) => {
        $(#[doc = $doc])+
        #[derive(Clone, Debug)]
        pub(crate) struct $name {
            $(pub $group: $group_type,)*
            $($(#[doc = $field_doc])+ pub $field: $crate::document::Field<$type>,)*
            origin: $crate::document::read::Origin,
        }

        impl $crate::document::Record for $name {
            fn schema() -> &'static $crate::document::schema::RecordSchema {
                use $crate::document::schema::*;

                static SCHEMA: std::sync::LazyLock<RecordSchema> = std::sync::LazyLock::new(|| {
                    let groups: Vec<&RecordSchema> = vec![$(<$group_type>::schema()),*];
                    let included = groups.into_iter().flat_map(|group| group.fields.clone());
                    let own = vec![$(
                        FieldSchema {
                            name: stringify!($field).trim_start_matches("r#"),
                            doc: paragraph(&[$($field_doc),+]),
                            value_type: <$type as $crate::document::read::Value>::value_type(),
                            default: None$(.or(Some(stringify!($default))))?,
                            is_required: <$type as $crate::document::read::Value>::IS_REQUIRED,
                            range: Allowed::Any,
                            unit: None,
                            refers_to: None,
                            also_called: Vec::new(),
                            #[cfg(test)]
                            declared_in: stringify!($name),
                        }$(.$option($argument))*
                    ),*];

                    RecordSchema {
                        name: stringify!($name),
                        tag: [$($tag,)? stringify!($name)][0],
                        doc: paragraph(&[$($doc),+]),
                        fields: included.chain(own).collect(),
                        positional: Vec::new(),
                        takes_bare_vector: false,
                        also_called: Vec::new(),
                    }$(.$record_option($record_argument))*
                });
                &SCHEMA
            }

            fn from_fields(fields: &mut $crate::document::read::Fields) -> Self {
                let faults_before = fields.faults();
                let mut record = Self {
                    $($group: <$group_type>::from_fields(fields),)*
                    $($field: {
                        static DEFAULT: std::sync::OnceLock<$type> = std::sync::OnceLock::new();
                        fields.read_next(&DEFAULT)
                    },)*
                    origin: fields.origin_since(faults_before),
                };

                // The record's own `check`, where it has one, comes before the trait's.
                if record.is_sound() {
                    record.origin.is_sound = fields.passes(|report| record.check(report));
                }
                record
            }

            fn origin(&self) -> $crate::document::read::Origin {
                self.origin
            }
        }

        impl $crate::document::read::Value for $name {
            fn value_type() -> $crate::document::schema::Type {
                $crate::document::schema::Type::Record(<Self as $crate::document::Record>::schema)
            }

            fn read(
                node: $crate::syntax::Node,
                reader: $crate::document::read::Reader,
            ) -> $crate::document::Read<Self> {
                reader.record(node)
            }
        }
    };
}

/// Declares a value that is one of several records, as in `Geometry { Sphere(Sphere), ... }`.
/// A large record goes in a `Box`.
macro_rules! kinds {
    (
        $(#[doc = $doc:literal])+
        $name:ident { $($variant:ident($record:ty),)+ }
    ) => {
        $(#[doc = $doc])+
        #[derive(Clone, Debug)]
        pub(crate) enum $name {
            $($variant($record),)+
        }

        impl $name {
            pub fn schema() -> &'static $crate::document::schema::KindsSchema {
                use $crate::document::schema::*;

                static SCHEMA: std::sync::LazyLock<KindsSchema> = std::sync::LazyLock::new(|| {
                    KindsSchema {
                        name: stringify!($name),
                        doc: paragraph(&[$($doc),+]),
                        kinds: vec![$(<$record as $crate::document::Record>::schema),+],
                    }
                });
                &SCHEMA
            }
        }

        impl $crate::document::read::Kinds for $name {
            fn origin(&self) -> $crate::document::read::Origin {
                match self {
                    $(Self::$variant(record) => $crate::document::Record::origin(record),)+
                }
            }
        }

        impl $crate::document::read::Value for $name {
            fn value_type() -> $crate::document::schema::Type {
                $crate::document::schema::Type::Kinds(Self::schema)
            }

            fn read(
                node: $crate::syntax::Node,
                reader: $crate::document::read::Reader,
            ) -> $crate::document::Read<Self> {
                $(if node.is_called(<$record as $crate::document::Record>::schema().tag) {
                    return reader.record(node).map(Self::$variant);
                })+
                Err(reader.unknown_kind(node, Self::schema()))
            }
        }
    };
}

/// Declares a value that is one of several bare words, each with what other tools call it.
macro_rules! choice {
    (
        $(#[doc = $doc:literal])+
        $name:ident {
            $($(#[doc = $option_doc:literal])+ $option:ident $(, also_called: $others:expr)?;)+
        }
    ) => {
        $(#[doc = $doc])+
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum $name {
            $($(#[doc = $option_doc])+ $option,)+
        }

        impl $name {
            pub fn schema() -> &'static $crate::document::schema::ChoiceSchema {
                use $crate::document::schema::*;

                static SCHEMA: std::sync::LazyLock<ChoiceSchema> = std::sync::LazyLock::new(|| {
                    ChoiceSchema {
                        name: stringify!($name),
                        doc: paragraph(&[$($doc),+]),
                        options: vec![$(OptionSchema {
                            name: stringify!($option),
                            doc: paragraph(&[$($option_doc),+]),
                            also_called: [&[][..] $(, &$others[..])?].concat(),
                        }),+],
                    }
                });
                &SCHEMA
            }
        }

        impl $crate::document::read::Value for $name {
            fn value_type() -> $crate::document::schema::Type {
                $crate::document::schema::Type::Choice(Self::schema)
            }

            fn read(
                node: $crate::syntax::Node,
                reader: $crate::document::read::Reader,
            ) -> $crate::document::Read<Self> {
                Ok([$(Self::$option),+][reader.choice(node, Self::schema())?])
            }
        }
    };
}

pub(super) use {choice, kinds, record};
