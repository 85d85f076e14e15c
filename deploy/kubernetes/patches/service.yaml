# For the gateway, the evaluator and the optimizer.
- op: add
  path: /spec/template/spec/containers/0/envFrom
  value: [{configMapRef: {name: settings}}]
- op: add
  path: /spec/template/spec/containers/0/startupProbe
  value: {httpGet: {path: /healthz, port: http}, periodSeconds: 2, timeoutSeconds: 5, failureThreshold: 60}
- op: add
  path: /spec/template/spec/containers/0/readinessProbe
  value: {httpGet: {path: /readyz, port: http}, periodSeconds: 5, timeoutSeconds: 5}
# Patient, as reading a large network keeps the interpreter busy for a while.
- op: add
  path: /spec/template/spec/containers/0/livenessProbe
  value: {httpGet: {path: /healthz, port: http}, periodSeconds: 20, timeoutSeconds: 10, failureThreshold: 6}
- op: add
  path: /spec/template/spec/containers/0/volumeMounts
  value: [{name: tmp, mountPath: /tmp}]
- op: add
  path: /spec/template/spec/volumes
  value: [{name: tmp, emptyDir: {sizeLimit: 2Gi}}]
- {op: add, path: /spec/template/spec/terminationGracePeriodSeconds, value: 40}
