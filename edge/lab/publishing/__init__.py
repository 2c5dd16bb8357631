"""Approved results and the instrument's status, published to an MQTT broker."""
