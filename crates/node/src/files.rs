//! Reading what files hold.

use crate::failure::whole;
use crate::kernel::NativeCounts;
use crate::table::NativeTable;
use crate::work::{Promise, Work};
use detsim_io::describe;
use napi::Env;
use napi_derive::napi;

#[napi(ts_return_type = "Promise<NativeTable>")]
pub fn read_table(
    env: &Env,
    path: String,
    node: String,
    start: Option<f64>,
    stop: Option<f64>,
) -> Promise<'_> {
    Work::background()?.start(env, move |_| {
        let start = start.map_or(Ok(0), |start| whole("the first row", start))?;
        let stop = stop.map_or(Ok(usize::MAX), |stop| whole("the row to stop at", stop))?;
        Ok(NativeTable::from(describe::read_table(&path, &node, start, stop)?))
    })
}

#[napi(ts_return_type = "Promise<NativeCounts>")]
pub fn read_waveforms(env: &Env, path: String, node: String, buffer: f64) -> Promise<'_> {
    Work::background()?.start(env, move |_| {
        Ok(NativeCounts::from(describe::read_waveforms(
            &path,
            &node,
            whole("the buffer's position", buffer)?,
        )?))
    })
}

#[napi(object)]
pub struct NativeField {
    pub name: String,
    pub kind: String,
}

#[napi(object)]
pub struct NativeNode {
    pub path: String,
    pub shape: Vec<f64>,
    /// Empty unless the node is a table.
    pub columns: Vec<NativeField>,
    /// The kind of a plain array's elements.
    pub element: Option<String>,
    pub filters: Vec<String>,
    pub stored_bytes: f64,
}

#[napi(ts_return_type = "Promise<NativeNode[]>")]
pub fn list_nodes(env: &Env, path: String) -> Promise<'_> {
    let convert = |node: describe::Node| NativeNode {
        path: node.path,
        shape: node.shape.into_iter().map(|size| size as f64).collect(),
        columns: node
            .columns
            .into_iter()
            .map(|field| NativeField { name: field.name, kind: field.kind.name() })
            .collect(),
        element: node.element.map(|kind| kind.name()),
        filters: node.filters,
        stored_bytes: node.stored_bytes as f64,
    };
    Work::background()?
        .start(env, move |_| Ok(describe::list_nodes(&path)?.into_iter().map(convert).collect::<Vec<_>>()))
}
