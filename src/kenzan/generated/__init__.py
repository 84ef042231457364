"""Code written by `kenzan derive`. It is private: call `kenzan.reference`."""
