//! The routes as an OpenAPI 3.1 document.

use serde_json::{Value, json};

use super::caller::Access;
use super::routes::{self, Route};
use crate::protocol::PersonRole;

/// All of the document that the table of routes does not say: schemas, bodies and query parameters.
const OUTLINE: &str = include_str!("../../assets/openapi.json");

pub fn document() -> Value {
    let mut document: Value = serde_json::from_str(OUTLINE).expect("a test reads the outline");
    document["info"]["version"] = json!(env!("CARGO_PKG_VERSION"));
    for route in routes::all() {
        describe(&mut document["paths"][route.path][route.method], &route);
    }
    document
}

fn describe(operation: &mut Value, route: &Route) {
    operation["summary"] = json!(route.summary);
    operation["description"] = json!(access_in_words(route.access));
    if route.access == Access::Anyone {
        operation["security"] = json!([]);
    }
    if operation["responses"].is_null() {
        let answer = if route.method == "get" { "Found" } else { "Result" };
        operation["responses"]["2XX"] = json!({ "$ref": format!("#/components/responses/{answer}") });
    }
    operation["responses"]["default"] = json!({ "$ref": "#/components/responses/Error" });

    let mut parameters = operation["parameters"].as_array().cloned().unwrap_or_default();
    for name in route.path.split('/').filter_map(|part| part.strip_prefix('{')?.strip_suffix('}')) {
        parameters.push(json!({ "name": name, "in": "path", "required": true, "schema": { "type": "string" } }));
    }
    if route.method != "get" && route.access != Access::Manage {
        parameters.push(json!({ "$ref": "#/components/parameters/IdempotencyKey" }));
    }
    operation["parameters"] = json!(parameters);
}

fn access_in_words(access: Access) -> String {
    if access == Access::Anyone {
        return "It needs no token.".to_owned();
    }
    let mut holders = vec!["the office's own token".to_owned()];
    for role in PersonRole::ALL.into_iter().filter(|&role| access.admits(role)) {
        holders.push(if role.is_in_the_field() { format!("a {role} (its own only)") } else { format!("a {role}") });
    }
    format!("For {}.", holders.join(", "))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn references<'a>(value: &'a Value, found: &mut Vec<&'a str>) {
        found.extend(value["$ref"].as_str());
        let parts = value.as_object().into_iter().flat_map(|object| object.values());
        for part in parts.chain(value.as_array().into_iter().flatten()) {
            references(part, found);
        }
    }

    #[test]
    fn the_outline_has_only_real_routes_and_no_loose_reference() {
        let document = document();
        let operations = document["paths"].as_object().unwrap().values().map(|path| path.as_object().unwrap().len());
        assert_eq!(operations.sum::<usize>(), routes::all().len());
        let mut found = Vec::new();
        references(&document, &mut found);
        assert!(found.len() > 50);
        for reference in found {
            assert!(document.pointer(&reference[1..]).is_some(), "{reference}");
        }
    }
}
