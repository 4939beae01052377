// Starts Swagger UI. Left to itself, it would send the document's address to a public validator.

SwaggerUIBundle({ url: "openapi.json", dom_id: "#docs", validatorUrl: null, deepLinking: true });
