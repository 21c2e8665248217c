apiVersion: v2
name: tidemill
description: Applies Spark SQL expressions to Avro records in Kafka
type: application
version: 0.1.0
appVersion: 0.1.0
