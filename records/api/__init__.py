"""The API of aircraft, devices and events, whose serializers other subjects build on."""
