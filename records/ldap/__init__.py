"""Signing in against LDAP or Active Directory, whose groups give roles and units (docs/operations/security.md)."""
