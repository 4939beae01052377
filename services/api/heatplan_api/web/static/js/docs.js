// Starts Swagger UI, with the case study as the request to try out.

const [spec, example] = await Promise.all(
  ["openapi.json", "static/examples/case-study.json"].map(async (path) => (await fetch(path)).json()),
);
spec.paths["/v1/jobs"].post.requestBody.content["application/json"].example = example;
spec.servers = [{ url: new URL(".", location).href }]; // with any proxy's prefix

// Without `validatorUrl: null`, Swagger UI may call a public validator.
SwaggerUIBundle({ spec, dom_id: "#docs", validatorUrl: null, deepLinking: true });
