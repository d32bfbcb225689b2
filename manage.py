#!/usr/bin/env python
from zsl.cli import main

if __name__ == "__main__":
    main()
