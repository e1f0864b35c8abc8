from transport.discovery import modules_of

app_name = "api"
urlpatterns = [pattern for module in modules_of("portal.api.routes") for pattern in module.urlpatterns]
