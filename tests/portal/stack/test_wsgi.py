import subprocess
import sys

CYCLES_AFTER_A_REQUEST = """
import weakref
import portal.wsgi
from django.core.signals import request_finished

class Row: ...
rows = [Row() for _ in range(5000)]
for row in rows:
    row.rows = rows
first = weakref.ref(rows[0])
del rows, row
print(first() is None, end=" ")
request_finished.send(None)
print(first() is None)
"""


def test_a_requests_garbage_goes_once_it_is_answered():
    done = subprocess.run([sys.executable, "-c", CYCLES_AFTER_A_REQUEST], capture_output=True, text=True)
    assert done.stdout == "False True\n", done.stderr
