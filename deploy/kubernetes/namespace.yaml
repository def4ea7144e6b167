apiVersion: v1
kind: Namespace
metadata:
  name: whenabouts
  labels:
    pod-security.kubernetes.io/enforce: restricted
