//! Keeping what is seen as a camera in the scene.

use super::{Edit, Owner, Viewer};
use crate::base::diagnostic::Result;
use crate::document::change::Change;
use crate::document::path::{Step, quoted};
use crate::document::spelling::{rounded, tidy, tuple};
use crate::scene::camera::{DEFAULT_FOV, Projection};

impl Viewer {
    /// The edit of `text` that adds the camera, and its name. It is the last of the objects, so
    /// that the scene's first camera stays the first.
    pub fn view_as_camera(&self, text: &str) -> Result<(Edit, String)> {
        let names = (1..).map(|number| match number {
            1 => "view".to_owned(),
            _ => format!("view-{number}"),
        });
        let mut free = names.filter(|name| !text.contains(&quoted(name)));
        let name = free.next().unwrap_or_default();

        // To a thousandth of the distance or finer, which is less than a pixel.
        let camera = self.current_camera();
        let decimals = 4 - camera.distance().log10().floor().clamp(-15.0, 4.0) as i32;
        let [position, target] = [camera.position, camera.target]
            .map(|place| tuple(&place.to_array().map(|part| rounded(part, decimals))));

        let mut fields = format!(
            "name: {}, position: {position}, target: {target}",
            quoted(&name)
        );
        if camera.up != glam::DVec3::Y {
            fields += &format!(", up: {}", tuple(&camera.up.to_array().map(tidy)));
        }
        match camera.projection {
            Projection::Perspective { fov: DEFAULT_FOV } => {}
            Projection::Perspective { fov } => {
                fields += &format!(", projection: Perspective({})", tidy(fov));
            }
            Projection::Orthographic { height } => {
                fields += &format!(", projection: Orthographic({})", tidy(height));
            }
        }

        let owner = Owner::File(0);
        let count = owner.in_text(&self.scene, text, |scene| {
            let objects = scene.child(&"objects".into());
            Ok(objects.map_or(0, |list| list.node.items().count()))
        })?;
        let steps = vec!["objects".into(), Step::Index(count)];
        let change = Change::Set(format!("Camera({fields})"));
        Ok((Edit::single(owner, steps, change), name))
    }
}
