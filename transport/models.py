"""Django looks here for the app's models; each subject declares its own."""

from transport.discovery import modules_named

modules_named("transport", "models")
