"""Giving up work whose result is no longer wanted."""

from penmath._support.cancellation import Cancelled as Cancelled
from penmath._support.cancellation import cancelled_when as cancelled_when
from penmath._support.cancellation import checkpoint as checkpoint
