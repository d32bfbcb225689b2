"""Printed documents, made of the same tables and charts as the pages."""
