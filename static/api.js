// The API's page. A visitor who is signed in can try a route without a token.

const page = document.getElementById("api");

SwaggerUIBundle({
  domNode: page,
  url: page.dataset.schema,
  deepLinking: true,
  docExpansion: "none",
  validatorUrl: null,
  requestInterceptor(request) {
    request.headers["X-CSRFToken"] = page.dataset.csrfToken;
    return request;
  },
});
