"""What the stand-ins for other aligners share: ``eflomal``, ``moses`` and ``opusfilter``."""
