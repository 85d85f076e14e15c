apiVersion: v1
kind: Namespace
metadata:
  name: comoga
  labels:
    pod-security.kubernetes.io/enforce: restricted
