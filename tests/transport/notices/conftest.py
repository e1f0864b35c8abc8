from tests.transport.notices.servers import mail_server, receiver

__all__ = ["mail_server", "receiver"]
