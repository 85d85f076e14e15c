apiVersion: apps/v1
kind: StatefulSet
metadata: {name: valkey}
spec:
  serviceName: valkey
  replicas: 1
  selector:
    matchLabels: {app: valkey}
  template:
    metadata:
      labels: {app: valkey}
    spec:
      containers:
        - name: valkey
          image: valkey/valkey:9.1
          args: [valkey-server, /etc/valkey/valkey.conf, --dir, /data, --requirepass, $(REDISCLI_AUTH)]
          env:
            - {name: REDISCLI_AUTH, valueFrom: {secretKeyRef: {name: secrets, key: VALKEY_PASSWORD}}}
          ports:
            - {name: valkey, containerPort: 6379}
          readinessProbe:
            exec: {command: [valkey-cli, -e, ping]}
            periodSeconds: 5
            timeoutSeconds: 5
          # Not a ping, which fails for as long as it is loading its log.
          livenessProbe:
            tcpSocket: {port: valkey}
            periodSeconds: 20
          resources:
            requests: {cpu: 500m, memory: 2560Mi}
            limits: {memory: 2560Mi}
          volumeMounts:
            - {name: jobs, mountPath: /data}
            - {name: settings, mountPath: /etc/valkey}
      volumes:
        - {name: settings, configMap: {name: valkey}}
  volumeClaimTemplates:
    - metadata: {name: jobs}
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 10Gi}
---
apiVersion: v1
kind: Service
metadata: {name: valkey}
spec:
  clusterIP: None
  selector: {app: valkey}
  ports:
    - {name: valkey, port: 6379}
