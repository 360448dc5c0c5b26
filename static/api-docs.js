const reference = document.getElementById("reference");

SwaggerUIBundle({
  domNode: reference,
  url: reference.dataset.schema,
  defaultModelExpandDepth: 5,
  defaultModelsExpandDepth: 0,
  validatorUrl: null, // it would send the schema's address to another site
});
